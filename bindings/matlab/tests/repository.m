function path = repository(varargin)
% A path from the root of the repository.
path = fullfile(fileparts(mfilename('fullpath')), '..', '..', '..', varargin{:});
end
