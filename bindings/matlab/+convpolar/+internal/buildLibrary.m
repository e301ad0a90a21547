function library = buildLibrary(root, target)
%BUILDLIBRARY Builds the static C library of the checkout ROOT, and gives its path.
%   TARGET comes from rustTarget.
folder = getenv('CARGO_TARGET_DIR');
if isempty(folder)
    folder = fullfile(root, 'target');
end
manifest = fullfile(root, 'bindings', 'c', 'Cargo.toml');
flags = sprintf('--release --locked --manifest-path "%s" --target-dir "%s"', manifest, folder);

host = defaultTriple();
if isempty(target.Triple) || strcmp(target.Triple, host)
    % Without --target, the build is shared with the other interfaces.
    if system(['cargo build ' flags])
        error('convpolar:build', 'cargo failed');
    end
    library = fullfile(folder, 'release', target.Archive);
else
    % The shared library is left out, because it would need a linker for the target.
    if system(sprintf('cargo rustc %s --lib --crate-type staticlib --target %s', flags, target.Triple))
        error('convpolar:build', 'cargo failed. If it lacks the target, run: rustup target add %s', target.Triple);
    end
    library = fullfile(folder, target.Triple, 'release', target.Archive);
end
end

function triple = defaultTriple()
[status, text] = system('cargo -vV');
if status ~= 0
    error('convpolar:build', 'cargo did not run. It comes with Rust, and must be on the PATH of this program.');
end
triple = regexp(text, '(?<=host: )\S+', 'match', 'once');
end
