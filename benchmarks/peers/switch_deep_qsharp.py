"""switch_deep.qif, dilated by hand, from Q# to base-profile QIR. Usage: LAYERS OUTPUT."""

import os
import sys
from pathlib import Path

os.environ["QDK_PYTHON_TELEMETRY"] = "none"

from qdk import TargetProfile, qsharp

SOURCE = """
import Std.Math.*;
import Std.Convert.IntAsDouble;

operation Brickwork(q : Qubit[], layers : Int, seed : Int) : Unit is Ctl {
    let width = Length(q);
    for l in 0..layers - 1 {
        for i in 0..width - 1 {
            let k = IntAsDouble(seed + l * width + i);
            Ry(2.0 * Cos(3.0 * k), q[i]);
            Rz(Sin(7.0 * k + 1.0), q[i]);
        }
        for i in l % 2..2..width - 2 { CNOT(q[i], q[i + 1]); }
    }
}

operation Switch(layers : Int) : Result[] {
    use (c, y, e) = (Qubit(), Qubit[3], Qubit[2]);
    Controlled Brickwork([c], (y + [e[1]], layers, 1000));
    Controlled Brickwork([c], (y + [e[0]], layers, 0));
    X(c);
    Controlled Brickwork([c], (y + [e[0]], layers, 0));
    Controlled Brickwork([c], (y + [e[1]], layers, 1000));
    X(c);
    MResetEachZ([c] + y + e)[0..3]
}
"""

qsharp.init(target_profile=TargetProfile.Base)
qsharp.eval(SOURCE)
Path(sys.argv[2]).write_text(str(qsharp.compile(f"Switch({int(sys.argv[1])})")))
