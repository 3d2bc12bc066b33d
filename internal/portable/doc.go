// Package portable has the functions of package math whose last bit depends on the processor, written so that it
// does not. A flight that was recorded on arm64 then replays exactly on amd64.
//
// Package math uses assembly on some processors, and on arm64 the compiler fuses x*y + z into one instruction
// that rounds once instead of twice. The language forbids that where the product is converted, as in
// float64(x*y) + z. That is why such conversions stand all over the controller. They cost nothing on amd64.
// The program in internal/measure/unfuse finds the missing ones, and adds them.
//
// Each function reduces its argument to a small range and sums a Taylor series there. Results are within
// four units of the last place, unless a function says otherwise. Zeros, infinities and NaN give what they do in math.
package portable
