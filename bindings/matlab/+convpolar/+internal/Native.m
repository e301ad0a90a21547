classdef Native < handle
%NATIVE An object that owns a code or a decoder in the gateway, and frees it when it is cleared.
%   The id means nothing in another process, so it is not saved. A copy that was loaded, or sent
%   to a worker of parfor, has none, and gets a new one from its class's method REOPEN.

    properties (Transient, Hidden)
        Id
    end

    methods (Hidden)
        function result = id(object)
            if isempty(object.Id)
                object.Id = object.reopen();
            end
            result = object.Id;
        end
    end

    methods
        function delete(objects)
            % Octave passes a whole array at once.
            for known = [objects.Id]
                convpolar.internal.gateway('free', known);
            end
        end
    end
end
