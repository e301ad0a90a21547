function mask = rateProfile(text, inputs)
%RATEPROFILE The mask of the information inputs, from hexadecimal with the first input in the highest bit.
if ~isrow(text) || isempty(regexpi(strtrim(text), '^0x[0-9a-f]+$', 'once'))
    error('convpolar:value', 'Information: a rate profile is hexadecimal with 0x in front, such as ''0x0117''');
end
text = strtrim(text);
digits = text(3:end);
needed = ceil(inputs / 4);
if numel(digits) ~= needed
    error('convpolar:size', 'Information: %d inputs take %d hexadecimal digits, not %d', inputs, needed, numel(digits));
end
bits = dec2bin(hex2dec(digits(:)), 4)' == '1';
if any(bits(inputs + 1:end))
    error('convpolar:value', 'Information: the rate profile has a 1 beyond its %d inputs', inputs);
end
mask = bits(1:inputs);
end
