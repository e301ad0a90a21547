function test_soft()
% Soft results against enumeration, and lists that adapt by risk.
code = convpolar.design(16, 6);
messages = dec2bin(0:63)' == '1';
codewords = convpolar.encode(code, messages);
randn('seed', 1);
llrs = 2 * randn(16, 5);
posterior = exp(-codewords' * llrs);
posterior = posterior ./ sum(posterior, 1);

decoder = convpolar.Decoder(code, 'ListSize', 64, 'Metric', 'exact');
[decided, errorProbability, softOutput, extrinsic, softMessage] = decoder.decodeSoft(llrs);
assert(isequal(decided, decoder.decode(llrs)) && isa(softOutput, 'double'));
assert(errorProbability, 1 - max(posterior, [], 1), 1e-4);
assert(softOutput, log((~codewords * posterior) ./ (codewords * posterior)), 1e-3);
assert(extrinsic, softOutput - llrs, 1e-4);
assert(softMessage, log((~messages * posterior) ./ (messages * posterior)), 1e-3);

[~, again] = convpolar.decodeSoft(convpolar.Decoder(code, 'ListSize', 300, 'Metric', 'exact', 'Risk', 0), single(llrs));
assert(isa(again, 'single') && max(abs(again - errorProbability)) < 1e-4);
[~, none] = convpolar.decodeSoft(decoder, zeros(16, 0));
assert(size(none), [1 0]);

fails(@() convpolar.Decoder(code, 'ListSize', 4, 'Risk', 2), 'value', 'risk');
fails(@() convpolar.decodeSoft(decoder, llrs'), 'size', 'transpose');
end
