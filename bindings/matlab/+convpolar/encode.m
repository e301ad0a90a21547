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

narginchk(2, Inf);
convpolar.internal.require(code, 'convpolar.Code', 'code');
options = convpolar.internal.parseOptions(struct('Packed', false), varargin);
if ~(isnumeric(messages) || islogical(messages)) || ~isreal(messages)
    error('convpolar:type', 'messages must be logical, or real numbers');
end
messages = full(messages);
if isequal(options.Packed, true)
    [converted, allowed] = deal(uint8(messages), 'a byte from 0 to 255');
else
    [converted, allowed] = deal(messages == 1, '0 or 1');
end
wrong = find(converted ~= messages, 1);
if ~isempty(wrong)
    [row, column] = ind2sub(size(messages), wrong);
    error('convpolar:value', 'messages(%d, %d) is %g, not %s', row, column, messages(wrong), allowed);
end
codewords = convpolar.internal.gateway('encode', code.id(), converted, options.Packed);
end
