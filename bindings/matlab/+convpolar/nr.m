function code = nr(kind, A, E, varargin)
%NR A polar code of 5G NR, with the whole chain of 3GPP TS 38.212.
%   CODE = convpolar.nr(KIND, A, E) sends A message bits as E bits. KIND is 'uci',
%   'dci' or 'bch'. Encoding adds the CRC, interleaves and matches the rate, and
%   decoding undoes all that. The standard was made for a list of 8.
%
%   CODE = convpolar.nr('dci', A, E, 'RNTI', RNTI) also masks the CRC. Default 0.
%   With a list, a frame for an RNTI that differs in few bits may pass the CRC too.
%
%   A does not count the CRC, as in nrDCIDecode and nrUCIDecode of the 5G Toolbox; the K of
%   nrPolarDecode counts it. The first two give 0 on success, and convpolar.decode gives true.
%
%   Example:
%     code = convpolar.nr('dci', 40, 432, 'RNTI', 17921);
%     decoder = convpolar.Decoder(code, 'ListSize', 8);
%     sent = convpolar.encode(code, randi([0 1], 40, 1));
%     [message, crcOk] = convpolar.decode(decoder, 1 - 2 * sent);
%
%   See also convpolar.encode, convpolar.Decoder, convpolar.design.

narginchk(3, Inf);
options = convpolar.internal.parseOptions(struct('RNTI', 0), varargin);
kind = convpolar.internal.plain(kind);
code = convpolar.Code(convpolar.internal.gateway('nr', kind, A, E, options.RNTI));
end
