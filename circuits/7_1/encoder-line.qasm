OPENQASM 2.0;
// [[7,1]] encoder, circuit ef1238c51258a46f
// Input qubits: 4
include "qelib1.inc";
gate sxdg a { s a; h a; s a; }
qreg q[7];
x q[6];
x q[5];
x q[1];
sxdg q[4];
sxdg q[2];
sxdg q[1];
sxdg q[0];
h q[5];
cz q[1],q[2];
cx q[4],q[3];
h q[4];
cz q[4],q[5];
cx q[2],q[3];
cx q[0],q[1];
sxdg q[4];
sxdg q[0];
cz q[3],q[4];
cx q[5],q[6];
cx q[1],q[2];
sxdg q[4];
sxdg q[3];
sxdg q[1];
cx q[4],q[5];
cx q[2],q[3];
sxdg q[4];
cz q[3],q[4];
cx q[2],q[1];
sxdg q[4];
h q[2];
cx q[2],q[3];
cx q[3],q[4];
sxdg q[3];
