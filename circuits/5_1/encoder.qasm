OPENQASM 2.0;
// [[5,1]] encoder, circuit d866193c37b3b039
// Input qubits: 1
include "qelib1.inc";
gate sxdg a { s a; h a; s a; }
qreg q[5];
x q[4];
x q[3];
x q[0];
sxdg q[3];
sxdg q[1];
sxdg q[0];
h q[4];
h q[2];
cz q[0],q[3];
cx q[2],q[1];
sxdg q[0];
cz q[2],q[3];
cz q[1],q[4];
sxdg q[3];
sxdg q[2];
sxdg q[1];
cz q[1],q[3];
cx q[4],q[0];
sxdg q[1];
