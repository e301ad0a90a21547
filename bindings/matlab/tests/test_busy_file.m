function test_busy_file()
% A stand-in for rename refuses a few times, as Windows does while another program has the file open.
global refusals
mkdir('busy');
stream = fopen(fullfile('busy', 'rename.m'), 'w');
fprintf(stream, '%s\n', ...
    'function [status, cause] = rename(from, to)', ...
    'global refusals', ...
    'refusals = refusals - 1;', ...
    'status = -1;', ...
    'cause = "it is in use";', ...
    'if refusals < 0', ...
    '    [status, cause] = builtin("rename", from, to);', ...
    'end');
fclose(stream);
warning('off', 'Octave:shadowed-function');
addpath(fullfile(pwd, 'busy'));

first = convpolar.nr('uci', 20, 96);
refusals = 3;
convpolar.saveCode(first, 'busy.json');
assert(refusals, -1);
assert(isequal(convpolar.loadCode('busy.json'), first));

refusals = Inf;
fails(@() convpolar.saveCode(convpolar.nr('uci', 21, 96), 'busy.json'), 'file', 'busy.json: it is in use');
assert(isequal(convpolar.loadCode('busy.json'), first));
assert(isempty(glob('.convpolar-*')));
end
