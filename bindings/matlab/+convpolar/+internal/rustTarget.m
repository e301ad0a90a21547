function target = rustTarget(arch, compiler)
%RUSTTARGET How to build the Rust library so that it links into a MEX file of this program.
%   ARCH is computer('arch'). COMPILER names the C compiler of MEX, which matters only on Windows.
%   Rust's own default may be another: MSVC under MinGW, or arm64 under an x86-64 MATLAB.
%
%   TARGET.Triple     Rust's name for the target, or '' for its default.
%   TARGET.Archive    The name of the static library.
%   TARGET.Libraries  The flags for the system's libraries, which Rust's standard library needs.

% MATLAB has short names. Octave 7 has such as mingw32-x86_64 and darwin22.6.0-aarch64.
if fits(arch, '^(maca64|darwin.*-(aarch64|arm64|arm))$')
    target = describe('aarch64-apple-darwin', {});
elseif fits(arch, '^(maci64|darwin.*-x86_64)$')
    target = describe('x86_64-apple-darwin', {});
elseif fits(arch, '^(win64|mingw.*-x86_64)$')
    target = onWindows(compiler);
elseif fits(arch, '^(win|mingw)')
    error('convpolar:build', 'on Windows, convpolar needs a program for x86-64, and this one is for %s', arch);
elseif strcmp(arch, 'glnxa64')
    target = describe('x86_64-unknown-linux-gnu', {'-lpthread', '-ldl', '-lm'});
else
    % Elsewhere Octave is built for the system that it runs on, as Rust is.
    target = describe('', {'-lpthread', '-ldl', '-lm'});
end
end

function target = onWindows(compiler)
libraries = {'-lws2_32', '-luserenv', '-lntdll', '-ldbghelp'};
if fits(compiler, 'mingw|gcc')
    target = describe('x86_64-pc-windows-gnu', libraries);
elseif fits(compiler, 'msvc|microsoft|intel')
    target = describe('x86_64-pc-windows-msvc', libraries);
    target.Archive = 'convpolar_c.lib';
else
    error('convpolar:build', 'Rust cannot link with the compiler ''%s''; choose MinGW or Visual C++ with mex -setup C', ...
        compiler);
end
end

function target = describe(triple, libraries)
target = struct('Triple', triple, 'Archive', 'libconvpolar_c.a', 'Libraries', {libraries});
end

function found = fits(text, pattern)
found = ~isempty(regexpi(text, pattern, 'once'));
end
