% Writes the files in this folder: octave-cli write.m
A = [7 4-2i; 4+2i 9] / 16;
B = [1 -1i; 1i 1] / 2;
rho = cat(3, A, B);
sigma = cat(3, B, eye(2) / 2);
Sigma = magic(3);
copies = [2 3];
labels = ['q0'; 'q1'];
save -v6 labels-v6.mat labels rho sigma Sigma copies
run.labels = labels;
run.rho = {sparse(A), [1; 1i] / sqrt(2)};
run.sigma = {B, eye(2) / 2};
run.copies = int32(copies);
save -v6 struct-v6.mat run
save -v7 struct-v7.mat run
save_header_format_string('# Created by Octave');
save -text struct-text.mat run
sites = struct('rho', {A, B}, 'sigma', {B, eye(2) / 2}, 'copies', {2, 3}, 'label', {'q0', 'q1'});
save -v7 sites-v7.mat sites
save -text sites-text.mat sites
save -text stack-text.mat rho sigma copies labels
kept = rho;
rho = sigma;
save -v7 appended-v7.mat rho sigma copies labels
rho = kept;
save -v7 -append appended-v7.mat rho
