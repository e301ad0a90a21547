function options = codeOptions(own, pairs)
%CODEOPTIONS Parses the options that describe any code, and those with defaults in the struct OWN.
options = struct('Depth', 2, 'Breadth', 2, 'CRC', '', 'Convolution', '', 'Systematic', false, ...
    'Boundary', 'open', 'Kernel', '');
for name = fieldnames(own)'
    options.(name{1}) = own.(name{1});
end
options = convpolar.internal.parseOptions(options, pairs);
if isequal(options.CRC, 0)
    options.CRC = '';
end
% The library reads a CRC's length and a convolution from their digits.
for name = {'CRC', 'Convolution'}
    if isnumeric(options.(name{1})) && isscalar(options.(name{1}))
        options.(name{1}) = num2str(options.(name{1}));
    end
end
end
