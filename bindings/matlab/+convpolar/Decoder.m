classdef Decoder < convpolar.internal.Native
%DECODER A planned decoder for one code.
%   DECODER = convpolar.Decoder(CODE) plans successive cancellation. Make it once, and
%   pass it to convpolar.decode as often as you like.
%
%   DECODER = convpolar.Decoder(CODE, NAME, VALUE, ...) takes these options:
%
%     'Precision'  'f32' (default), 'i16' or 'i8'; or 'single', 'int16' or 'int8'. 'i8' is
%                  the fastest, at the same error rate. Each takes LLRs of any class.
%     'ListSize'   The paths that are kept, 1 to 4096. Default 1.
%     'Adaptive'   Whether only frames that fail the CRC, or whose risk is too high, get
%                  the list. Default false.
%     'Risk'       An adaptive list grows while the chance that it lacks the sent word is
%                  above this. Default 0.01, but no limit with a CRC. It sets 'Adaptive'.
%     'Metric'     'max-log' (default), or 'exact' in 'f32'.
%     'Scale'      What LLRs are multiplied by for 'i8' or 'i16'. By default it is found.
%     'Width'      The inputs that are decided together. Default 1.
%     'Backend'    'auto' (default), 'avx512', 'avx2', 'portable' or 'reference'.
%     'Threads'    The most threads for a call. Default 0, which is all cores.
%
%   convpolar.Decoder() is blank, as are the gaps in an array of decoders. It cannot be used.
%
%   DECODER.decode(LLRS, ...) is the same as convpolar.decode(DECODER, LLRS, ...), and
%   likewise DECODER.decodeSoft(LLRS) and DECODER.findRnti(LLRS).
%
%   Properties, which cannot be changed:
%     Code     The code.
%     Options  The options above, as a struct.
%     Backend  The back end that runs.
%
%   Example:
%     code = convpolar.design(256, 128, 'CRC', 16);
%     decoder = convpolar.Decoder(code, 'Precision', 'i8', 'ListSize', 32, 'Adaptive', true);
%
%   See also convpolar.decode, convpolar.design.

    properties (SetAccess = private)
        Code
        Options
        Backend
    end

    methods
        function decoder = Decoder(code, varargin)
            if nargin == 0
                % An array fills its gaps with these.
                return
            end
            convpolar.internal.require(code, 'convpolar.Code', 'code');
            defaults = struct('Precision', 'f32', 'ListSize', 1, 'Adaptive', false, 'Metric', 'max-log', ...
                'Risk', [], 'Scale', [], 'Width', 1, 'Backend', 'auto', 'Threads', 0);
            options = convpolar.internal.parseOptions(defaults, varargin);
            names = struct('single', 'f32', 'int16', 'i16', 'int8', 'i8');
            if ischar(options.Precision) && isfield(names, options.Precision)
                options.Precision = names.(options.Precision);
            end
            decoder.Code = code;
            decoder.Options = options;
            decoder.Id = decoder.reopen();
        end

        function varargout = decode(decoder, llrs, varargin)
            %DECODE The same as convpolar.decode.
            try
                [varargout{1:nargout}] = convpolar.internal.gateway('decode', decoder.Id, llrs, varargin);
            catch
                narginchk(2, Inf);
                convpolar.internal.prepare(decoder, 'convpolar.Decoder', 'decoder');
                [varargout{1:nargout}] = convpolar.internal.gateway('decode', decoder.Id, llrs, varargin);
            end
        end

        function varargout = decodeSoft(decoder, llrs)
            %DECODESOFT The same as convpolar.decodeSoft.
            narginchk(2, 2);
            [varargout{1:nargout}] = convpolar.decodeSoft(decoder, llrs);
        end

        function varargout = findRnti(decoder, llrs)
            %FINDRNTI The same as convpolar.findRnti.
            narginchk(2, 2);
            [varargout{1:nargout}] = convpolar.findRnti(decoder, llrs);
        end
    end

    methods (Hidden)
        function id = reopen(decoder)
            if isempty(decoder.Options)
                error('convpolar:blank', 'this decoder is blank, like an element of an array that was never assigned');
            end
            code = decoder.Code;
            [id, decoder.Backend] = convpolar.internal.gateway('openDecoder', code.id(), decoder.Options);
        end
    end
end
