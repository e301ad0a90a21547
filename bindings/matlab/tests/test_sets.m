function test_sets()
% The ways to give the inputs of a code.
warning('error', 'convpolar:convention');
information = [8 12 14 15 16];
expected = convpolar.Code(16, setdiff(1:16, information), 'Depth', 1, 'Convolution', '133');
for given = {'0x0117', ' 0X0117 ', information, flip(information)', ismember(1:16, information)}
    assert(isequal(convpolar.Code(16, 'Information', given{1}, 'Depth', 1, 'Convolution', '133'), expected));
end
assert(convpolar.Code(8, 'Depth', 1, 'information', '0x7f').Frozen, 1);
assert(convpolar.Code(8, 'Depth', 1, 'Information', []).K, 0);

% More bits than a double holds: the Reed-Muller code (128,64).
reedMuller = convpolar.Code(128, 'Information', '0x000101170117177F0117177F177F7FFF', 'Depth', 1);
assert(reedMuller.Frozen, find(sum(dec2bin(0:127) == '1', 2) < 4));

fails(@() convpolar.Code(16, 'Information', '0117'), 'value', '0x in front');
fails(@() convpolar.Code(16, 'Information', '0x01G7'), 'value', 'hexadecimal');
fails(@() convpolar.Code(16, 'Information', ''), 'value', 'hexadecimal');
fails(@() convpolar.Code(16, 'Information', 0x0117), 'value', 'as text');
fails(@() convpolar.Code(16, '0x0117', 'Depth', 1), 'type', '''Information''');
fails(@() convpolar.Code(32, 'Information', '0x0117'), 'size', '8 hexadecimal digits');
fails(@() convpolar.Code(2, 'Information', '0x5'), 'size', 'list them');
fails(@() convpolar.Code(14, 'Information', information), 'value', 'shortening');
fails(@() convpolar.Code(16, 'Information', [0 7]), 'value', 'count from 1');
fails(@() convpolar.Code(16, 1:11, 'Information', information), 'option', 'either');
fails(@() convpolar.Code(16, 'Depth', 1), 'option', 'either');

% A warning names the option that mends it.
plain = convpolar.design(256, 128, 'Depth', 1, 'Frames', 1024);
fails(@() convpolar.Code(256, setdiff(1:256, plain.Frozen), 'Depth', 1), 'convention', '''Information''');
fails(@() convpolar.Code(256, plain.Frozen), 'convention', '''Depth'', 1');
end
