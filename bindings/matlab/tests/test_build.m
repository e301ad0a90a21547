function test_build()
mingw = 'MinGW64 Compiler (C)';
msvc = 'Microsoft Visual C++ 2022 (C)';
intel = 'Intel oneAPI 2023 for C with Microsoft Visual Studio 2022';
cases = {
    'win64', mingw, 'x86_64-pc-windows-gnu', 'libconvpolar_c.a'
    'win64', msvc, 'x86_64-pc-windows-msvc', 'convpolar_c.lib'
    'win64', intel, 'x86_64-pc-windows-msvc', 'convpolar_c.lib'
    'mingw32-x86_64', 'gcc', 'x86_64-pc-windows-gnu', 'libconvpolar_c.a'
    'maci64', 'Xcode with Clang', 'x86_64-apple-darwin', 'libconvpolar_c.a'
    'maca64', 'Xcode with Clang', 'aarch64-apple-darwin', 'libconvpolar_c.a'
    'darwin21.6.0-x86_64', 'gcc', 'x86_64-apple-darwin', 'libconvpolar_c.a'
    'darwin22.6.0-aarch64', 'gcc', 'aarch64-apple-darwin', 'libconvpolar_c.a'
    'glnxa64', 'gcc', 'x86_64-unknown-linux-gnu', 'libconvpolar_c.a'
    'gnu-linux-aarch64', 'gcc', '', 'libconvpolar_c.a'
};
for row = cases'
    target = convpolar.internal.rustTarget(row{1:2});
    assert({target.Triple, target.Archive}, row(3:4)');
    assert(ismember('-lws2_32', target.Libraries), ~isempty(strfind(target.Triple, 'windows')));
end
fails(@() convpolar.internal.rustTarget('win64', 'lcc-win64'), 'build', 'mex -setup');
fails(@() convpolar.internal.rustTarget('mingw32-i686', 'gcc'), 'build', 'x86-64');

% A stand-in for cargo, which says that it is on an arm64 Mac, and notes its arguments.
standIn('echo "$@" >arguments');
setenv('PATH', [pwd pathsep getenv('PATH')]);
setenv('CARGO_TARGET_DIR', 'out');
native = convpolar.internal.rustTarget('maca64', 'Xcode with Clang');
assert(convpolar.internal.buildLibrary('root', native), 'out/release/libconvpolar_c.a');
assert(isempty(strfind(fileread('arguments'), '--target ')));
emulated = convpolar.internal.rustTarget('maci64', 'Xcode with Clang');
assert(convpolar.internal.buildLibrary('root', emulated), 'out/x86_64-apple-darwin/release/libconvpolar_c.a');
assert(~isempty(strfind(fileread('arguments'), '--target x86_64-apple-darwin')));
standIn('exit 1');
fails(@() convpolar.internal.buildLibrary('root', emulated), 'build', 'rustup target add x86_64-apple-darwin');
end

function standIn(build)
stream = fopen('cargo', 'w');
fprintf(stream, '#!/bin/sh\nif [ "$1" = -vV ]; then echo "host: aarch64-apple-darwin"; else %s; fi\n', build);
fclose(stream);
assert(system('chmod +x cargo'), 0);
end
