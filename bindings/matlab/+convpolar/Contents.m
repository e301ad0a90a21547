% convpolar: convolutional polar codes CP(b,d), plain polar codes and 5G NR.
%
% Each column is a frame. An LLR is log(P(0)/P(1)), so positive means 0. Indices count from 1.
%
% Codes
%   convpolar.design   - Choose a code for a channel.
%   convpolar.nr       - A polar code of 5G NR, with its whole chain.
%   convpolar.Code     - A code from its frozen set.
%   convpolar.loadCode - Read a code file.
%   convpolar.saveCode - Write a code file.
%
% Coding
%   convpolar.encode     - Messages to codewords.
%   convpolar.Decoder    - Plan the decoding of a code.
%   convpolar.decode     - LLRs to messages.
%   convpolar.decodeSoft - The same, with error probabilities and soft output.
%   convpolar.findRnti   - The same for DCI to any user, with its RNTI.
%
% Modulation
%   convpolar.modulate   - Bits to symbols.
%   convpolar.demodulate - Symbols to LLRs.
