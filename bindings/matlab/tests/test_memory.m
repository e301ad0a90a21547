function test_memory()
% Memory stays flat over many calls, also over those that fail or warn.
code = convpolar.nr('dci', 20, 108, 'RNTI', 7);
decoder = convpolar.Decoder(code);
saturating = convpolar.Decoder(code, 'Precision', 'i8', 'Scale', 1e3);
llrs = ones(108, 1);
message = zeros(20, 1);
% With long texts, a single one that is lost in each call shows.
padding = blanks(10000);
subcode = convpolar.Code(8, [1 2 3 5], 'Depth', 1, 'Parity', {[5 4]});
warning('error', 'convpolar:scale');

staysFlat(@() allOutputs(decoder, llrs), 20000);
staysFlat(@() convpolar.encode(code, message), 20000);
staysFlat(@() refused(@() convpolar.decode(decoder, NaN(108, 1))), 10000);
staysFlat(@() refused(@() convpolar.decode(saturating, llrs)), 10000);
staysFlat(@() refused(@() convpolar.encode(code, message + 2)), 10000);
staysFlat(@() convpolar.Code(['{' padding subcode.Json(2:end)]), 300);
staysFlat(@() refused(@() convpolar.Code(['{' padding '?'])), 300);
staysFlat(@() refused(@() convpolar.Decoder(code, 'Metric', ['?' padding])), 300);
staysFlat(@() refused(@() convpolar.design(8, 4, 'Channel', padding, 'Seed', -1)), 300);
assert(convpolar.internal.gateway('count'), 4);
end

function staysFlat(call, times)
% The smallest block of the heap has 32 bytes, so 10,000 lost ones are above the bound. A leak
% grows in every round, and the heap's own settling does not.
growth = Inf;
for attempt = 1:3
    before = residentKilobytes();
    for count = 1:times
        call();
    end
    growth = min(growth, residentKilobytes() - before);
    if attempt > 1 && growth < 150
        return
    end
end
error('%s loses %d kB in %d calls', func2str(call), growth, times);
end

function kilobytes = residentKilobytes()
usage = memory();
kilobytes = usage.ram_used_octave / 1024;
end

function allOutputs(decoder, llrs)
[~, ~, ~] = convpolar.decode(decoder, llrs);
end

function refused(call)
try
    call();
catch
    return
end
error('%s raised no error', func2str(call));
end
