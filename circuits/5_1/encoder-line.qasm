OPENQASM 2.0;
// [[5,1]] encoder, circuit 8cfbc65738260d54
// Input qubits: 2
include "qelib1.inc";
gate sxdg a { s a; h a; s a; }
qreg q[5];
x q[4];
x q[0];
sxdg q[4];
sxdg q[3];
sxdg q[1];
sxdg q[0];
cz q[1],q[2];
sxdg q[2];
cx q[2],q[3];
cx q[0],q[1];
sxdg q[2];
cz q[1],q[2];
cx q[3],q[4];
sxdg q[3];
sxdg q[2];
sxdg q[1];
cz q[2],q[3];
sxdg q[3];
cx q[1],q[2];
sxdg q[1];
