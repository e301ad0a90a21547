function varargout = decodeSoft(decoder, llrs)
%DECODESOFT Turn LLRs into messages, and tell how sure those are.
%   [MESSAGES, ERRORPROBABILITY] = convpolar.decodeSoft(DECODER, LLRS) gives the
%   messages of convpolar.decode, and in a 1-by-F row the chance that each is wrong.
%   That is 1 where the CRC fails.
%
%   [MESSAGES, ERRORPROBABILITY, SOFTOUTPUT, EXTRINSIC, SOFTMESSAGE] = ... also gives
%   the N-by-F LLRs of the bits that were sent, the same less LLRS, and the K-by-F LLRs
%   of the messages. They have the unit and sign of LLRS. They are single if LLRS is,
%   and otherwise double.
%
%   All of this needs true LLRs. Integers count as true LLRs times the decoder's Scale,
%   which by default is 6 for 'i8', 256 for 'i16', and 1 for 'f32'.
%
%   Example:
%     code = convpolar.design(64, 32, 'ForList', 8);
%     received = 1 - 2 * convpolar.encode(code, randi([0 1], code.K, 100)) + 0.8 * randn(code.N, 100);
%     decoder = convpolar.Decoder(code, 'ListSize', 8);
%     [messages, errorProbability] = convpolar.decodeSoft(decoder, 2 * received / 0.8^2);
%     trusted = messages(:, errorProbability < 1e-2);
%
%   See also convpolar.decode, convpolar.Decoder.

narginchk(2, 2);
convpolar.internal.prepare(decoder, 'convpolar.Decoder', 'decoder');
[varargout{1:nargout}] = convpolar.internal.gateway('decodeSoft', decoder.Id, llrs);
end
