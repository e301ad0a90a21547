function mask = rateProfile(text, inputs)
%RATEPROFILE The mask of the information inputs, from hexadecimal with the first input in the highest bit.
if ~isrow(text) || isempty(regexpi(strtrim(text), '^0x[0-9a-f]+$', 'once'))
    error('convpolar:value', 'Information: a rate profile is hexadecimal with 0x in front, such as ''0x0117''');
end
text = strtrim(text);
digits = text(3:end);
if mod(inputs, 4) ~= 0
    error('convpolar:size', 'Information: %d inputs do not fill whole hexadecimal digits; list them instead', inputs);
end
needed = inputs / 4;
if numel(digits) ~= needed
    error('convpolar:size', 'Information: %d inputs take %d hexadecimal digits, not %d', inputs, needed, numel(digits));
end
bits = dec2bin(hex2dec(digits(:)), 4)' == '1';
mask = bits(:)';
end
