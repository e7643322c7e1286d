OPENQASM 2.0;
// [[7,1]] encoder, circuit f7f1233573553bf7
// Input qubits: 6
include "qelib1.inc";
gate sxdg a { s a; h a; s a; }
qreg q[7];
x q[0];
h q[5];
h q[4];
h q[2];
cx q[6],q[1];
cx q[5],q[0];
cx q[4],q[3];
sxdg q[5];
cx q[5],q[6];
cx q[4],q[1];
cx q[2],q[0];
sxdg q[2];
cx q[2],q[4];
cx q[1],q[5];
cx q[0],q[3];
