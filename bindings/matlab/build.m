function build()
%BUILD Builds convpolar for MATLAB or Octave, and adds it to the path.
%   It needs Rust's cargo, and a C compiler that MEX knows. Run it from anywhere:
%
%       run bindings/matlab/build.m

here = fileparts(mfilename('fullpath'));
library = buildLibrary(fullfile(here, '..', '..'));
sources = dir(fullfile(here, 'src', '*.c'));
sources = cellfun(@(name) fullfile(here, 'src', name), {sources.name}, 'UniformOutput', false);
include = ['-I' fullfile(here, '..', 'c', 'include')];
folder = fullfile(here, '+convpolar', '+internal');

% Rust's standard library needs these.
if ispc
    system_libraries = {'-lws2_32', '-luserenv', '-lntdll'};
elseif ismac
    system_libraries = {};
else
    system_libraries = {'-lpthread', '-ldl', '-lm'};
end

if exist('OCTAVE_VERSION', 'builtin')
    % Octave unloads even a locked file as it quits, while the library's threads still run its code.
    if isunix && ~ismac
        system_libraries{end + 1} = '-Wl,-z,nodelete';
    end
    % Octave's mex hands its arguments to a shell, so paths are kept free of the folder's name.
    previous = cd(here);
    restore = onCleanup(@() cd(previous));
    local = strrep([sources, {library}], [here filesep], '');
    if mex('-o', fullfile('+convpolar', '+internal', 'gateway'), '-I../c/include', local{:}, system_libraries{:})
        error('convpolar:build', 'mex failed');
    end
else
    mex('-outdir', folder, '-output', 'gateway', include, sources{:}, library, system_libraries{:});
end
addpath(here);
fprintf('Built convpolar. In later sessions, run: addpath(''%s'')\n', here);
end

function library = buildLibrary(root)
% The static C library.
target = getenv('CARGO_TARGET_DIR');
if isempty(target)
    target = fullfile(root, 'target');
end
manifest = fullfile(root, 'bindings', 'c', 'Cargo.toml');
if system(sprintf('cargo build --release --locked --manifest-path "%s" --target-dir "%s"', manifest, target))
    error('convpolar:build', 'cargo failed. It comes with Rust, and must be on the PATH of this program.');
end
if ispc
    library = fullfile(target, 'release', 'convpolar_c.lib');
else
    library = fullfile(target, 'release', 'libconvpolar_c.a');
end
end
