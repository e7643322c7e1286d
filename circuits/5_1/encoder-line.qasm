OPENQASM 2.0;
// [[5,1]] encoder, circuit 64f684a2ae8d2e06
// Input qubits: 2
include "qelib1.inc";
gate sxdg a { s a; h a; s a; }
qreg q[5];
x q[4];
x q[2];
x q[1];
x q[0];
sdg q[2];
sxdg q[4];
sxdg q[0];
h q[3];
h q[2];
h q[1];
cx q[1],q[2];
sxdg q[1];
cz q[2],q[3];
cx q[1],q[0];
sxdg q[2];
h q[1];
cz q[3],q[4];
cz q[1],q[2];
sxdg q[3];
sxdg q[2];
sxdg q[1];
cz q[2],q[3];
sxdg q[3];
cx q[1],q[2];
sxdg q[1];
