// Passes the microphone's samples to the page, untouched, in blocks.
const BLOCK_FRAMES = 4096;
const QUANTUM_FRAMES = 128;

class Tap extends AudioWorkletProcessor {
  block = new Float32Array(BLOCK_FRAMES);
  filled = 0;

  process([channels]) {
    // An input with no channels still takes time, so it counts as silence.
    for (const sample of channels[0] ?? new Float32Array(QUANTUM_FRAMES)) {
      this.block[this.filled++] = sample;
      if (this.filled === BLOCK_FRAMES) {
        this.port.postMessage(this.block, [this.block.buffer]);
        this.block = new Float32Array(BLOCK_FRAMES);
        this.filled = 0;
      }
    }
    return true;
  }
}

registerProcessor("tap", Tap);
