function mpc = feeder
%FEEDER  An invented 11 kV rural feeder: 14 buses and 1.2 MW of load.
%
%   1 --- 2 --- 3 --- 4 --- 5 --- 6 --- 7      trunk; bus 1 is the substation
%               |           |
%               |           12 -- 13 -- 14     far lateral
%               8 --- 9 --- 10 -- 11           near lateral

mpc.version = '2';
mpc.baseMVA = 10;

%% Buses. Pd and Qd are in kW and kVAr, and are converted below.
%  bus type   Pd   Qd  Gs  Bs area  Vm  Va  baseKV zone  Vmax  Vmin
mpc.bus = [
     1    3    0    0   0   0    1   1   0      11    1  1.05  0.95;
     2    1   60   20   0   0    1   1   0      11    1  1.05  0.95;
     3    1   85   30   0   0    1   1   0      11    1  1.05  0.95;
     4    1  120   50   0   0    1   1   0      11    1  1.05  0.95;
     5    1   70   25   0   0    1   1   0      11    1  1.05  0.95;
     6    1  105   40   0   0    1   1   0      11    1  1.05  0.95;
     7    1   90   35   0   0    1   1   0      11    1  1.05  0.95;
     8    1   75   25   0   0    1   1   0      11    1  1.05  0.95;
     9    1  140   60   0   0    1   1   0      11    1  1.05  0.95;
    10    1   65   20   0   0    1   1   0      11    1  1.05  0.95;
    11    1  100   40   0   0    1   1   0      11    1  1.05  0.95;
    12    1   80   30   0   0    1   1   0      11    1  1.05  0.95;
    13    1   95   35   0   0    1   1   0      11    1  1.05  0.95;
    14    1  115   45   0   0    1   1   0      11    1  1.05  0.95;
];

%% The substation.
%  bus  Pg  Qg  Qmax  Qmin  Vg  mBase status  Pmax  Pmin
mpc.gen = [
     1   0   0     5    -5   1     10      1     5    -5;
];

%% Lines. r and x are in ohms, and are converted below.
% from  to     r     x   b rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
     1   2  0.66  0.72   0     0     0     0     0     0      1   -360    360;
     2   3  0.55  0.60   0     0     0     0     0     0      1   -360    360;
     3   4  0.81  0.57   0     0     0     0     0     0      1   -360    360;
     4   5  0.92  0.65   0     0     0     0     0     0      1   -360    360;
     5   6  1.08  0.76   0     0     0     0     0     0      1   -360    360;
     6   7  1.30  0.91   0     0     0     0     0     0      1   -360    360;
     3   8  1.21  0.44   0     0     0     0     0     0      1   -360    360;
     8   9  1.43  0.52   0     0     0     0     0     0      1   -360    360;
     9  10  1.10  0.40   0     0     0     0     0     0      1   -360    360;
    10  11  1.65  0.60   0     0     0     0     0     0      1   -360    360;
     5  12  1.54  0.56   0     0     0     0     0     0      1   -360    360;
    12  13  1.76  0.64   0     0     0     0     0     0      1   -360    360;
    13  14  1.98  0.72   0     0     0     0     0     0      1   -360    360;
];

%% Convert to MW, MVAr and per unit.
define_constants;
base_ohms = mpc.bus(1, BASE_KV)^2 / mpc.baseMVA;
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / base_ohms;
mpc.bus(:, [PD QD]) = mpc.bus(:, [PD QD]) / 1000;
