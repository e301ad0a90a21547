function varargout = decode(decoder, llrs, varargin)
%DECODE Turn LLRs into messages.
%   MESSAGES = convpolar.decode(DECODER, LLRS) takes N-by-F LLRs, with a frame in each
%   column, and gives K-by-F logical bits. Further dimensions are kept. An LLR is
%   log(P(0)/P(1)), so positive means 0. LLRS may be double, single, int16 or int8.
%   Each frame is fastest when there are hundreds in a call.
%
%   [MESSAGES, CRCOK] = convpolar.decode(...) also tells, in a 1-by-F row, which frames
%   pass the CRC. Without a CRC, all do. A frame fails it if fewer of its LLRs are other
%   than 0 than it has message and CRC bits. Success is true, whereas nrDCIDecode and
%   nrUCIDecode of the 5G Toolbox give 0 for it.
%
%   [MESSAGES, CRCOK, CODEWORDS] = convpolar.decode(...) also gives the N-by-F
%   codewords of those messages, as interference cancellation needs.
%
%   BYTES = convpolar.decode(DECODER, LLRS, 'Packed', true) gives ceil(K/8) uint8 for
%   each frame. The first bit is the highest of the first byte.
%
%   Example:
%     code = convpolar.design(64, 32);
%     sent = randi([0 1], code.K, 100);
%     received = 1 - 2 * convpolar.encode(code, sent) + 0.5 * randn(code.N, 100);
%     messages = convpolar.decode(convpolar.Decoder(code), 2 * received / 0.5^2);
%     frameErrors = sum(any(messages ~= sent, 1));
%
%   See also convpolar.Decoder, convpolar.encode.

% The object is examined only after a failure, for speed: see prepare.m.
try
    [varargout{1:nargout}] = convpolar.internal.gateway('decode', decoder.Id, llrs, varargin);
catch
    narginchk(2, Inf);
    convpolar.internal.prepare(decoder, 'convpolar.Decoder', 'decoder');
    [varargout{1:nargout}] = convpolar.internal.gateway('decode', decoder.Id, llrs, varargin);
end
end
