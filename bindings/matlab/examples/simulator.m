% A link-level simulator: BPSK in Gaussian noise, for the plain polar code, CP(2,2) and the code of 5G.
% Build the binding first, with bindings/matlab/build.m.

addpath(fullfile(fileparts(mfilename('fullpath')), '..'));

N = 256;
K = 128;
EbN0 = 1:0.5:2.5;
frames = 1000;  % in one call
enoughErrors = 100;
mostFrames = 100000;

names = {'polar', 'CP(2,2)', '5G'};
codes = {
    convpolar.design(N, K, 'Depth', 1, 'CRC', 11, 'Point', 2.5)
    convpolar.design(N, K, 'CRC', 11, 'Point', 2.5)
    convpolar.nr('uci', K, N)
};

fer = zeros(numel(codes), numel(EbN0));
fprintf('%-8s%s\n', 'Eb/N0', sprintf('%10.1f', EbN0));
for row = 1:numel(codes)
    code = codes{row};
    decoder = convpolar.Decoder(code, 'Precision', 'i8', 'ListSize', 8);
    for column = 1:numel(EbN0)
        variance = 1 / (2 * code.Rate * 10^(EbN0(column) / 10));
        errors = 0;
        total = 0;
        while errors < enoughErrors && total < mostFrames
            sent = rand(K, frames) < 0.5;  % a frame in each column
            received = 1 - 2 * convpolar.encode(code, sent) + sqrt(variance) * randn(N, frames);
            decoded = convpolar.decode(decoder, 2 * received / variance);  % positive means 0
            errors = errors + sum(any(decoded ~= sent, 1));
            total = total + frames;
        end
        fer(row, column) = errors / total;
    end
    fprintf('%-8s%s\n', names{row}, sprintf('%10.1e', fer(row, :)));
end
% For a picture: semilogy(EbN0, fer, '-o'), legend(names)
