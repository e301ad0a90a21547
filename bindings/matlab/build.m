function build()
%BUILD Builds convpolar for MATLAB or Octave, and adds it to the path.
%   It needs Rust's cargo, and a C compiler that MEX knows. Run it from anywhere:
%
%       run bindings/matlab/build.m

here = fileparts(mfilename('fullpath'));
isOctave = exist('OCTAVE_VERSION', 'builtin') > 0;
target = convpolar.internal.rustTarget(computer('arch'), compilerName(isOctave));
library = convpolar.internal.buildLibrary(fullfile(here, '..', '..'), target);
sources = dir(fullfile(here, 'src', '*.c'));
sources = cellfun(@(name) fullfile(here, 'src', name), {sources.name}, 'UniformOutput', false);
include = ['-I' fullfile(here, '..', 'c', 'include')];
folder = fullfile(here, '+convpolar', '+internal');
system_libraries = target.Libraries;

if isOctave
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
elseif strcmp(target.Triple, 'x86_64-pc-windows-gnu')
    % On Windows, mex looks for libraries under Microsoft's names, so these go straight to the linker.
    linked = sprintf('LINKLIBS=$LINKLIBS "%s" %s', library, strjoin(system_libraries));
    mex('-outdir', folder, '-output', 'gateway', include, linked, sources{:});
else
    mex('-outdir', folder, '-output', 'gateway', include, sources{:}, library, system_libraries{:});
end
addpath(here);
fprintf('Built convpolar. In later sessions, run: addpath(''%s'')\n', here);
end

function name = compilerName(isOctave)
if isOctave
    % On Windows, Octave comes with MinGW.
    name = 'gcc';
    return
end
selected = mex.getCompilerConfigurations('C', 'Selected');
if isempty(selected)
    error('convpolar:build', 'MEX has no C compiler; choose one with mex -setup C');
end
name = selected(1).Name;
end
