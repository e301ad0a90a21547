function [messages, rnti, accepted, errorProbability] = findRnti(decoder, llrs)
%FINDRNTI Decode DCI without knowing whom it is for.
%   [MESSAGES, RNTI, ACCEPTED, ERRORPROBABILITY] = convpolar.findRnti(DECODER, LLRS)
%   gives the messages, and in 1-by-F rows each frame's RNTI, whether to trust it, and
%   the chance that the message or the RNTI is wrong. DECODER is that of a 'dci' code,
%   whose own RNTI is ignored.
%
%   Only 8 bits of the CRC are left to check. So a frame is accepted if its error
%   probability, which allows for them, is at most 0.001, and it is 1000 times as
%   likely to be this DCI as random bits. That needs true LLRs.
%
%   Example:
%     sent = convpolar.encode(convpolar.nr('dci', 40, 216, 'RNTI', 17921), randi([0 1], 40, 1));
%     decoder = convpolar.Decoder(convpolar.nr('dci', 40, 216), 'ListSize', 8);
%     [message, rnti, accepted] = convpolar.findRnti(decoder, 3 - 6 * sent);
%
%   See also convpolar.nr, convpolar.decodeSoft.

narginchk(2, 2);
convpolar.internal.prepare(decoder, 'convpolar.Decoder', 'decoder');
[messages, rnti, accepted, errorProbability] = convpolar.internal.gateway('findRnti', decoder.Id, llrs);
rnti = double(rnti);
errorProbability = double(errorProbability);
end
