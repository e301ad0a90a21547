function prepare(value, wanted, name)
%PREPARE Makes sure that the argument NAME is one object of the class WANTED, and that it has its id.
%   A blank object has none, and is an error.
%
%   In Octave these few tests would be half of a call on one frame. So encoding and decoding go
%   straight to the gateway, which refuses all but one living id of the right kind. Only if that
%   fails do they come here, and then call it again: it works now, or raises its error anew.
convpolar.internal.require(value, wanted, name);
value.id();
end
