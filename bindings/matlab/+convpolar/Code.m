classdef Code < convpolar.internal.Native
%CODE A code: a circuit with its frozen set, and perhaps a CRC.
%   Most codes come from convpolar.design, convpolar.nr or convpolar.loadCode.
%
%   CODE = convpolar.Code(N, FROZEN, NAME, VALUE, ...) has N transmitted bits. FROZEN holds
%   the indices of the frozen inputs, from 1, or is a logical mask. The options are
%   'Depth', 'Breadth', 'CRC', 'Convolution', 'Systematic', 'Boundary' and 'Kernel', as in
%   convpolar.design, so a plain polar code needs 'Depth', 1. A CRC takes the last inputs
%   that are not frozen. 'Parity', {[10 4 6]} makes frozen input 10 the XOR of inputs 4 and 6.
%
%   CODE = convpolar.Code(N, 'Information', SET, ...) takes the inputs that are not frozen
%   instead: indices, a mask, or a rate profile in hexadecimal, as papers on PAC codes give
%   it. The first input is the highest bit, so '0x0117' is inputs 8, 12, 14, 15 and 16.
%
%   CODE = convpolar.Code(JSON) takes the text of a code file.
%
%   convpolar.Code() is blank, as are the gaps in an array of codes. It cannot be used.
%
%   CODE.encode(MESSAGES, ...) is the same as convpolar.encode(CODE, MESSAGES, ...).
%
%   Properties, which cannot be changed:
%     N, K, Rate      Transmitted bits, message bits without the CRC, and K/N.
%     Breadth, Depth  The b and d of CP(b,d).
%     Frozen          The frozen inputs, from 1. For 5G, those of each block.
%     CRCLength       0 if there is no CRC.
%     Systematic      Whether the codeword shows the message.
%     Convolution     The polynomial of a PAC code in octal, or ''.
%     Parity          For each parity input, a row with it and its terms, from 1.
%     Kind            For 5G, 'uci', 'dci' or 'bch'. Otherwise ''.
%     RNTI            That of a 'dci' code. It is empty if it is 0, and for other codes.
%
%   Example:
%     code = convpolar.Code(8, [1 2 3 5], 'Depth', 1);
%
%   See also convpolar.design, convpolar.encode, convpolar.Decoder.

    properties (SetAccess = private)
        N
        K
        Rate
        Breadth
        Depth
        Frozen
        CRCLength
        Systematic
        Convolution = ''
        Parity = {}
        Kind = ''
        RNTI = []
    end

    properties (SetAccess = private, Hidden)
        % The text of the code file.
        Json
    end

    methods
        function code = Code(first, varargin)
            if nargin == 0
                % An array fills its gaps with these.
                return
            elseif nargin == 1 && ischar(convpolar.internal.plain(first))
                code.Json = strtrim(char(first));
            elseif nargin >= 2
                code.Json = convpolar.internal.fromFrozen(first, varargin{:});
            else
                error('convpolar:type', 'give N and the frozen set, or use convpolar.design');
            end
            facts = convpolar.internal.gateway('properties', code.id());
            for name = fieldnames(facts)'
                code.(name{1}) = facts.(name{1});
            end
            code.Rate = code.K / code.N;
            if nargin >= 2
                convpolar.internal.warnAbout(code);
            end
        end

        function codewords = encode(code, messages, varargin)
            %ENCODE The same as convpolar.encode.
            try
                codewords = convpolar.internal.gateway('encode', code.Id, messages, varargin);
            catch
                narginchk(2, Inf);
                convpolar.internal.prepare(code, 'convpolar.Code', 'code');
                codewords = convpolar.internal.gateway('encode', code.Id, messages, varargin);
            end
        end

        function same = isequal(code, other)
            same = isa(code, 'convpolar.Code') && isa(other, 'convpolar.Code') ...
                && isequal(size(code), size(other)) && isequal({code.Json}, {other.Json});
        end

        function disp(code)
            if ~isscalar(code)
                fprintf('  convpolar.Code array of size %s\n', mat2str(size(code)));
                return
            elseif isempty(code.N)
                fprintf('  blank convpolar.Code\n');
                return
            end
            fprintf('  convpolar.Code with properties:\n\n');
            for name = {'N', 'K', 'Breadth', 'Depth', 'CRCLength', 'Systematic', 'Convolution', 'Kind', 'RNTI'}
                if ~isempty(code.(name{1}))
                    fprintf('%15s: %s\n', name{1}, num2str(code.(name{1})));
                end
            end
            fprintf('%15s: %d inputs\n', 'Frozen', numel(code.Frozen), 'Parity', numel(code.Parity));
        end
    end

    methods (Hidden)
        function id = reopen(code)
            if ~ischar(code.Json)
                error('convpolar:blank', 'this code is blank, like an element of an array that was never assigned');
            end
            id = convpolar.internal.gateway('openCode', code.Json);
        end
    end
end
