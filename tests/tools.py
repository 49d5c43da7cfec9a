"""Running Yosys, ABC and nextpnr, and seeded designs to give them."""

import os
import random
import shutil
import subprocess

import pytest


def tool(name, *arguments, folder):
    """The finished process. Without the program the test is skipped, but fails in CI."""
    if shutil.which(name) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return subprocess.run([name, *arguments], cwd=folder, capture_output=True, text=True)


def yosys(script, folder):
    done = tool("yosys", "-q", "-p", script, folder=folder)
    assert done.returncode == 0, done.stderr + done.stdout


def seeded_design(seed, sequential=True):
    """Two levels of random arithmetic, with a constant output and an input that passes through."""
    rng = random.Random(seed)

    def formula():
        one, other = rng.sample(["+", "-", "^", "&", "|"], 2)
        return f"(a {one} b) {other} (a[{rng.randrange(3)}] ? ~b : 3'd{rng.randrange(1, 8)})"

    stored = f"""reg [2:0] r = {rng.randrange(8)};
        always @(posedge clk) if (b[{rng.randrange(3)}]) r <= {formula()};
        assign y = r;"""
    return f"""
    module step(input clk, input [2:0] a, b, output [2:0] y);
      {stored if sequential else f"assign y = {formula()};"}
    endmodule
    module mix(input [2:0] a, b, output [2:0] y, output same, level);
      assign y = {formula()}, same = a[1], level = 1;
    endmodule
    module chip(input clk, input [2:0] a, input [1:3] b, output [4:2] y,
        output [2:0] z, output s, l);
      wire [2:0] t;
      step first(clk, a, b, t);
      mix middle(t, a, z, , l);
      step second(clk, z, b, y);
      assign s = a[0];
    endmodule"""
