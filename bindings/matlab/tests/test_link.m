function test_link()
% Modulations, and DCI for any RNTI.
assert(convpolar.modulate([0; 1; 1; 0], '16qam'), (3 - 1i) / sqrt(10), 1e-6);
rand('seed', 1);
bits = rand(8, 5, 3) < 0.5;
symbols = convpolar.modulate(bits, 'qpsk');
variances = 0.5 + rand(4, 5, 3);
assert(convpolar.demodulate(symbols, 'qpsk', variances), 2 * (1 - 2 * bits) ./ repelem(variances, 2, 1, 1), 1e-4);
llrs = convpolar.demodulate(single(convpolar.modulate(bits, '256qam')), '256qam', 0.01, 'Metric', 'max-log');
assert(isa(llrs, 'single') && isequal(llrs < 0, bits));
assert(size(convpolar.demodulate(convpolar.modulate(zeros(6, 0), '64qam'), '64qam', 1)), [6 0]);
forQam = convpolar.design(64, 32, 'Modulation', '256qam');
forBpsk = convpolar.design(64, 32);
assert(~isequal(forQam.Frozen, forBpsk.Frozen));

fails(@() convpolar.modulate([0 1 1 0], '16qam'), 'size', '1 rows');
fails(@() convpolar.modulate([0; 2], 'qpsk'), 'value', '0 or 1');
fails(@() convpolar.modulate([0; 1], '8psk'), 'value', '256qam');
fails(@() convpolar.demodulate(symbols, 'qpsk', [1 2]), 'size', 'noiseVariance');
fails(@() convpolar.demodulate(symbols, 'qpsk', 0), 'value', 'above 0');
fails(@() convpolar.demodulate([1; NaN], 'qpsk', 1), 'value', 'symbols(2)');

message = rand(30, 1) < 0.5;
llrs = [4 - 8 * convpolar.encode(convpolar.nr('dci', 30, 108, 'RNTI', 65535), message), zeros(108, 1)];
decoder = convpolar.Decoder(convpolar.nr('dci', 30, 108), 'ListSize', 4);
[messages, rnti, accepted, errorProbability] = convpolar.findRnti(decoder, llrs);
assert(isequal(messages(:, 1), message) && rnti(1) == 65535 && isequal(accepted, [true false]));
assert(errorProbability(2) > 0.99 && isequal(convpolar.findRnti(decoder, int8(llrs(:, 1))), message));
fails(@() convpolar.findRnti(convpolar.Decoder(convpolar.design(8, 4)), ones(8, 1)), 'unsupported', 'dci');
end
