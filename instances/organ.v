// A small organ: eight keys, each with its own oscillator and envelope, mixed onto one audio pin.

// The level rises while the key is down, and falls after it.
module envelope (input clk, tick, key, output reg [3:0] level);
  reg [1:0] pressed;
  always @(posedge clk) begin
    pressed <= {pressed[0], key};
    if (tick && pressed[1] && level != 15) level <= level + 1;
    if (tick && !pressed[1] && level != 0) level <= level - 1;
  end
endmodule

// A square wave of STEP / 2**24 times the clock's rate, added to the voices before it.
module voice #(parameter STEP = 1) (input clk, tick, key, input [6:0] earlier, output reg [6:0] sum);
  reg [23:0] phase;
  wire [3:0] level;
  envelope loudness (clk, tick, key, level);
  always @(posedge clk) begin
    phase <= phase + STEP;
    sum <= earlier + (phase[23] ? level : 4'd0);
  end
endmodule

module organ (input clk, input [7:0] keys, output audio);
  // C major from middle C, with a clock of 12 MHz.
  localparam [79:0] STEPS = {10'd732, 10'd690, 10'd615, 10'd548, 10'd488, 10'd461, 10'd411, 10'd366};

  reg [15:0] divider;
  reg tick;
  always @(posedge clk) {tick, divider} <= divider + 17'd1;

  wire [62:0] mix;
  assign mix[6:0] = 0;
  genvar n;
  for (n = 0; n < 8; n = n + 1) begin : note
    voice #(STEPS[10*n+:10]) v (clk, tick, keys[n], mix[7*n+:7], mix[7*n+7+:7]);
  end

  // A first-order sigma-delta modulator.
  reg [7:0] error;
  always @(posedge clk) error <= error[6:0] + mix[62:56];
  assign audio = error[7];
endmodule
