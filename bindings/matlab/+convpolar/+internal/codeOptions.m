function options = codeOptions(own, pairs)
%CODEOPTIONS Parses the options that describe any code, and those with defaults in the struct OWN.
options = struct('Depth', 2, 'Breadth', [], 'CRC', '', 'Convolution', '', 'Systematic', false, ...
    'Boundary', 'open', 'Kernel', '');
for name = fieldnames(own)'
    options.(name{1}) = own.(name{1});
end
options = convpolar.internal.parseOptions(options, pairs);
if isequal(options.CRC, 0)
    options.CRC = '';
elseif isnumeric(options.CRC) && numel(options.CRC) > 1
    error('convpolar:type', 'CRC must be a length, a name, or a polynomial in hexadecimal such as ''0x11021''');
elseif isnumeric(options.CRC) && isscalar(options.CRC) && options.CRC > 64
    options.CRC = sprintf('0x%x', options.CRC);
end
if isempty(options.Breadth)
    options.Breadth = 2;
    if ischar(options.Kernel) && ~isempty(options.Kernel)
        options.Breadth = 1 + nnz(options.Kernel == ',');
    end
end
% The library reads a CRC's length and a convolution from their digits.
for name = {'CRC', 'Convolution'}
    if isnumeric(options.(name{1})) && isscalar(options.(name{1}))
        options.(name{1}) = num2str(options.(name{1}));
    end
end
end
