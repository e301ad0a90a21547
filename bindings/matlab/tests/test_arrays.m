function test_arrays()
alive = @() convpolar.internal.gateway('count');
llrs = -ones(8, 1);
last = logical([0; 0; 0; 1]);

codes(3) = convpolar.Code(8, [1 2 3 5], 'Depth', 1);
codes(1) = convpolar.nr('uci', 20, 96);
decoders(2, 2) = convpolar.Decoder(codes(3));
decoders(1, 1) = convpolar.Decoder(codes(3), 'ListSize', 4);
assert({size(codes), size(decoders), alive()}, {[1 3], [2 2], 4});
assert([codes.N], [96 8]);
assert(codes(3).encode(last), true(8, 1));
assert(convpolar.decode(decoders(2, 2), llrs), last);
[message, crcOk] = decoders(1, 1).decode(llrs);
assert({message, crcOk}, {last, true});

% The gaps are blank.
fails(@() convpolar.encode(codes(2), last), 'blank', 'code is blank');
fails(@() convpolar.Decoder(codes(2)), 'blank', 'code is blank');
fails(@() convpolar.saveCode(codes(2), 'blank.json'), 'blank', 'code is blank');
assert(~isfile('blank.json'));
fails(@() convpolar.decode(decoders(2, 1), llrs), 'blank', 'decoder is blank');
fails(@() decode(decoders(2, 1), llrs), 'blank', 'decoder is blank');
assert(strtrim(evalc('disp(codes(2))')), 'blank convpolar.Code');

% A whole array is never taken for its first element.
fails(@() convpolar.encode(codes, last), 'type', 'array of 3');
fails(@() encode(codes, last), 'type', 'array of 3');
fails(@() convpolar.Decoder(codes), 'type', 'array of 3');
fails(@() convpolar.saveCode(codes, 'codes.json'), 'type', 'array of 3');
fails(@() convpolar.decode(decoders, llrs), 'type', 'array of 4');
fails(@() decode(decoders, llrs), 'type', 'array of 4');
assert(strtrim(evalc('disp(codes)')), 'convpolar.Code array of size [1 3]');
assert(isequal(codes, codes) && ~isequal(codes, codes(1)) && ~isequal(codes(1:2), codes(2:3)));

delete(decoders);
assert(alive(), 2);
clear codes decoders
assert(alive(), 0);
end
