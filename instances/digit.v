// One digit of an up-down counter, with the decoder for its seven-segment display.
module digit (
    input clk, reset_n, count, down,
    output reg [6:0] segment,
    output carry
);
  reg [3:0] value;
  wire at_end = value == (down ? 0 : 9);
  assign carry = count & at_end;

  always @(posedge clk or negedge reset_n)
    if (!reset_n) value <= 0;
    else if (carry) value <= down ? 9 : 0;
    else if (count) value <= down ? value - 1 : value + 1;

  always @*
    case (value)
      0: segment = 7'b0111111;
      1: segment = 7'b0000110;
      2: segment = 7'b1011011;
      3: segment = 7'b1001111;
      4: segment = 7'b1100110;
      5: segment = 7'b1101101;
      6: segment = 7'b1111101;
      7: segment = 7'b0000111;
      8: segment = 7'b1111111;
      9: segment = 7'b1101111;
      default: segment = 0;
    endcase
endmodule
