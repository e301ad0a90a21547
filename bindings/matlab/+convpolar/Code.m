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
%   CODE = convpolar.Code(JSON) takes the text of a code file.
%
%   Properties, which cannot be changed:
%     N, K, Rate      Transmitted bits, message bits without the CRC, and K/N.
%     Breadth, Depth  The b and d of CP(b,d).
%     Frozen          The frozen inputs, from 1. For 5G, those of each block.
%     CRCLength       0 if there is no CRC.
%     Systematic      Whether the codeword shows the message.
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
    end

    properties (SetAccess = private, Hidden)
        % The text of the code file.
        Json
    end

    methods
        function code = Code(first, varargin)
            if nargin == 1 && ischar(convpolar.internal.plain(first))
                code.Json = strtrim(char(first));
            elseif nargin >= 2
                code.Json = convpolar.internal.fromFrozen(first, varargin{:});
            else
                error('convpolar:type', 'give N and the frozen set, or use convpolar.design');
            end
            [code.Id, facts] = convpolar.internal.gateway('openCode', code.Json);
            for name = fieldnames(facts)'
                code.(name{1}) = facts.(name{1});
            end
            code.Rate = code.K / code.N;
            if nargin >= 2
                convpolar.internal.warnAbout(code);
            end
        end

        function disp(code)
            fprintf('  convpolar.Code with N = %d, K = %d, Breadth = %d, Depth = %d, CRCLength = %d\n', ...
                code.N, code.K, code.Breadth, code.Depth, code.CRCLength);
        end
    end

    methods (Hidden)
        function id = reopen(code)
            id = convpolar.internal.gateway('openCode', code.Json);
        end
    end
end
