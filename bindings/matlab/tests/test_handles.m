function test_handles()
alive = @() convpolar.internal.gateway('count');
llrs = -ones(8, 512);

code = convpolar.Code(8, [1 2 3 5], 'Depth', 1);
decoder = convpolar.Decoder(code);
expected = convpolar.decode(decoder, llrs);
for round = 1:20
    other = convpolar.Decoder(convpolar.nr('uci', 20, 60 + round));
    fails(@() convpolar.Decoder(code, 'ListSize', 5000), 'limit', '5000');
end
assert(alive(), 4);
clear other
assert(alive(), 2);

% A decoder does without its code.
delete(code);
assert(convpolar.decode(decoder, llrs), expected);
fails(@() convpolar.encode(code, zeros(4, 1)), 'staleHandle', 'deleted');
delete(decoder);
delete(decoder);
fails(@() convpolar.decode(decoder, llrs), 'staleHandle', 'deleted');
assert(alive(), 0);

% An id of the wrong kind, or one that was made up.
code = convpolar.Code(8, [1 2 3 5], 'Depth', 1);
for id = {code.Id, decoder.Id, uint64(12345678), 1, [], 'id', {}}
    fails(@() convpolar.internal.gateway('decode', id{1}, llrs, {}), 'staleHandle', 'deleted');
end

% As after loading, or on a worker of parfor.
decoder = convpolar.Decoder(code);
delete(code);
delete(decoder);
code.Id = [];
decoder.Id = [];
assert(convpolar.decode(decoder, llrs), expected);
delete(decoder);
decoder.Id = [];
assert(decoder.decode(llrs), expected);

% Clearing functions leaves objects whole.
clear functions
assert(convpolar.decode(decoder, llrs), expected);
clear code decoder
assert(alive(), 0);
end
