// A part in 3D, by plain WebGL: a report's plotting library takes seconds over a lattice. Its data is web_view.py's.

const VERTEX_SHADER = `#version 300 es
in vec3 point;
in float heat;
uniform mat3 turn;
uniform vec3 centre, scale;
out vec3 seen, place;
out float scaledTemperature;
void main() {
  seen = turn * (point - centre);
  place = point;
  scaledTemperature = heat;
  gl_Position = vec4(seen * scale, 1);
}`;

// Where the part is cut open, the backs of its faces show. They are drawn flat, and so read as the section.
const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec3 seen, place;
in float scaledTemperature;
uniform vec2 cut;
uniform vec3 colour;
uniform bool byHeat, isCurved;
out vec4 pixel;
vec3 heatColour(float t) {
  vec3 cold = vec3(0.23, 0.30, 0.75), middle = vec3(0.93, 0.87, 0.75), hot = vec3(0.75, 0.07, 0.15);
  return t < 0.5 ? mix(cold, middle, 2.0 * t) : mix(middle, hot, 2.0 * t - 1.0);
}
void main() {
  vec3 normal = normalize(cross(dFdx(seen), dFdy(seen)));
  float height = isCurved ? length(place.xy) : place.y;
  if (height > cut.x || place.z > cut.y) discard;
  float light = 0.42 + 0.4 * max(dot(normal, vec3(0.3, 0.75, 0.59)), 0.0) + 0.24 * normal.z;
  vec3 own = byHeat ? heatColour(scaledTemperature) : colour;
  pixel = vec4(gl_FrontFacing ? own * light : byHeat ? own : vec3(0.25, 0.36, 0.5), 1);
}`;

const METAL = [0.8, 0.86, 0.96];
const FINDING_COLOURS = { error: [1, 0.2, 0.2], warning: [1, 0.65, 0.1] };
const RADIANS_A_PIXEL = 0.008;
const NOWHERE = 1e9;

function unpacked(base64, Type) {
  if (Uint8Array.fromBase64) return new Type(Uint8Array.fromBase64(base64).buffer);
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Type(bytes.buffer);
}

class PartView {
  constructor(holder) {
    holder.style.position = "relative";
    holder.innerHTML = `<canvas style="width: 100%; height: 100%; display: block; touch-action: pan-y; cursor: grab"></canvas>
      <div style="position: absolute; left: 8px; bottom: 4px; display: flex; flex-wrap: wrap; gap: 2px 14px; background: #fffc">
        <label><input type="checkbox" checked> Open the top</label>
        <label>Cut <input type="range" min="0.02" max="1" step="0.01" value="1" style="width: 90px; vertical-align: middle"></label>
        <span></span></div>`;
    this.canvas = holder.querySelector("canvas");
    [this.opened, this.cut] = holder.querySelectorAll("input");
    this.legend = holder.querySelector("span");
    this.gl = this.canvas.getContext("webgl2");
    this.layers = [];
    if (!this.gl) {
      holder.textContent = "This browser has no WebGL 2, so the part cannot be shown.";
      return;
    }
    this.program = this.linked();
    this.opened.oninput = this.cut.oninput = () => this.redraw();
    this.canvas.onpointerdown = (event) => this.canvas.setPointerCapture(event.pointerId);
    this.canvas.onpointermove = (event) => this.drag(event);
    this.canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
  }

  linked() {
    const { gl } = this;
    const program = gl.createProgram();
    for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    return program;
  }

  // The eye stays where the user left it, unless the part is of another shape.
  show(view) {
    if (!this.gl) return;
    this.forgetFrom(0);
    const points = unpacked(view.points, Float32Array);
    this.low = [Infinity, Infinity, Infinity];
    this.high = [-Infinity, -Infinity, -Infinity];
    for (let i = 0; i < points.length; i += 3) {
      for (let axis = 0; axis < 3; axis++) {
        this.low[axis] = Math.min(this.low[axis], points[i + axis]);
        this.high[axis] = Math.max(this.high[axis], points[i + axis]);
      }
    }
    if (view.is_ring !== this.isRing) [this.yaw, this.pitch, this.zoom] = view.is_ring ? [-0.65, 0.35, 1] : [-0.5, 0.6, 1];
    this.isRing = view.is_ring;
    const [across, up, along] = this.high.map((each, axis) => each - this.low[axis]);
    const seenHeight = 0.9 * up + 0.62 * (0.5 * across + 0.9 * along); // of its box, from where the eye starts
    this.flatness = Math.hypot(across, up, along) / seenHeight;
    this.lid = view.lid;
    this.isCurved = view.is_curved;
    this.opened.parentElement.hidden = view.lid === null;
    this.legend.textContent = view.heat ? view.heat.legend : "";
    this.addLayer(points, view.faces, METAL, view.heat?.values);
  }

  clear() {
    if (!this.gl) return;
    this.forgetFrom(0);
    this.gl.clear(this.gl.COLOR_BUFFER_BIT);
    this.legend.textContent = "";
  }

  // Each has points, faces and a level.
  mark(findings) {
    if (!this.layers.length || this.layers[0].byHeat) return;
    this.forgetFrom(1);
    for (const { points, faces, level } of findings) this.addLayer(unpacked(points, Float32Array), faces, FINDING_COLOURS[level]);
    this.legend.textContent = findings.length ? "Print check: errors red, warnings orange" : "";
    this.redraw();
  }

  forgetFrom(index) {
    for (const layer of this.layers.splice(index)) {
      for (const buffer of layer.buffers) this.gl.deleteBuffer(buffer);
      this.gl.deleteVertexArray(layer.arrays);
    }
  }

  addLayer(points, packedFaces, colour, heat) {
    const { gl } = this;
    const faces = unpacked(packedFaces, Uint32Array);
    const layer = { arrays: gl.createVertexArray(), buffers: [], count: faces.length, colour, byHeat: Boolean(heat) };
    const fill = (target, data) => {
      layer.buffers.push(gl.createBuffer());
      gl.bindBuffer(target, layer.buffers.at(-1));
      gl.bufferData(target, data, gl.STATIC_DRAW);
    };
    const attribute = (name, data, width) => {
      const place = gl.getAttribLocation(this.program, name);
      fill(gl.ARRAY_BUFFER, data);
      gl.enableVertexAttribArray(place);
      gl.vertexAttribPointer(place, width, gl.FLOAT, false, 0, 0);
    };
    gl.bindVertexArray(layer.arrays);
    attribute("point", points, 3);
    if (heat) attribute("heat", unpacked(heat, Float32Array), 1);
    fill(gl.ELEMENT_ARRAY_BUFFER, faces);
    this.layers.push(layer);
    this.redraw();
  }

  drag(event) {
    if (!event.buttons) return;
    this.yaw += RADIANS_A_PIXEL * event.movementX;
    this.pitch += RADIANS_A_PIXEL * event.movementY;
    this.redraw();
  }

  wheel(event) {
    event.preventDefault();
    this.zoom = Math.min(30, Math.max(0.3, this.zoom * Math.exp(-0.001 * event.deltaY)));
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.layers.length && this.canvas.clientWidth) this.draw();
    });
  }

  draw() {
    const { gl, canvas, program, low, high } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) [canvas.width, canvas.height] = [width, height];
    const radius = Math.hypot(...high.map((each, axis) => each - low[axis])) / 2;
    const pixels = (this.zoom * Math.min(width, height * this.flatness)) / radius;
    const [cy, sy, cp, sp] = [Math.cos(this.yaw), Math.sin(this.yaw), Math.cos(this.pitch), Math.sin(this.pitch)];
    const place = (name) => gl.getUniformLocation(program, name);
    gl.viewport(0, 0, width, height);
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.POLYGON_OFFSET_FILL);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.useProgram(program);
    gl.uniformMatrix3fv(place("turn"), true, [cy, 0, sy, sp * sy, cp, -sp * cy, -cp * sy, sp, cp * cy]);
    gl.uniform3fv(place("centre"), low.map((each, axis) => (each + high[axis]) / 2));
    gl.uniform3f(place("scale"), pixels / width, pixels / height, -0.9 / radius);
    const along = this.cut.valueAsNumber < 1 ? low[2] + this.cut.valueAsNumber * (high[2] - low[2]) : NOWHERE;
    gl.uniform2f(place("cut"), this.opened.checked && this.lid !== null ? this.lid : NOWHERE, along);
    gl.uniform1i(place("isCurved"), this.isCurved);
    this.layers.forEach((layer, index) => {
      gl.polygonOffset(index ? -1 : 0, -4 * index); // marks lie in the part's own faces
      gl.uniform3fv(place("colour"), layer.colour);
      gl.uniform1i(place("byHeat"), layer.byHeat);
      gl.bindVertexArray(layer.arrays);
      gl.drawElements(gl.TRIANGLES, layer.count, gl.UNSIGNED_INT, 0);
    });
    canvas.dataset.triangles = this.layers[0].count / 3;
  }
}
