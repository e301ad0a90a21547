function codewords = encode(code, messages, varargin)
%ENCODE Turn messages into codewords.
%   CODEWORDS = convpolar.encode(CODE, MESSAGES) takes K-by-F bits, with a frame in
%   each column, and gives N-by-F. Further dimensions are kept. The bits may be
%   logical or numeric. The result is logical, so 1 - 2 * CODEWORDS is BPSK.
%
%   CODEWORDS = convpolar.encode(CODE, BYTES, 'Packed', true) takes ceil(K/8) numbers
%   from 0 to 255 for each frame. The first bit is the highest of the first byte.
%
%   Example:
%     code = convpolar.design(64, 32);
%     symbols = 1 - 2 * convpolar.encode(code, randi([0 1], code.K, 100));
%
%   See also convpolar.decode, convpolar.design, convpolar.nr.

% The object is examined only after a failure, for speed: see prepare.m.
try
    codewords = convpolar.internal.gateway('encode', code.Id, messages, varargin);
catch
    narginchk(2, Inf);
    convpolar.internal.prepare(code, 'convpolar.Code', 'code');
    codewords = convpolar.internal.gateway('encode', code.Id, messages, varargin);
end
end
