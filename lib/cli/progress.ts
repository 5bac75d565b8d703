import type { WriteStream } from 'node:tty';
import type { Progress } from '../runtime/runner.js';

const BAR_WIDTH = 20;
const REDRAW_MS = 80;
const CLEAR_LINE = '\r\x1b[2K';

/** One line that redraws itself on a terminal. */
export class ProgressBar {
  private stage = '';
  private startedAt = 0;
  private startedFrom = 0;
  private drawnAt = 0;

  constructor(private readonly stream: WriteStream) {}

  update({ stage, done, total, generation, fitness }: Progress): void {
    const now = Date.now();
    if (stage !== this.stage || done <= this.startedFrom) {
      [this.stage, this.startedAt, this.startedFrom] = [stage, now, done];
    } else if (now - this.drawnAt < REDRAW_MS) return;
    this.drawnAt = now;
    const filled = Math.round((BAR_WIDTH * done) / total);
    const left = ((now - this.startedAt) * (total - done)) / (done - this.startedFrom) / 1000;
    const parts = [
      stage.padEnd(10),
      '█'.repeat(filled) + '░'.repeat(BAR_WIDTH - filled),
      `${done}/${total}`,
      ...(fitness === undefined ? [] : [`gen ${generation} best ${fitness.toFixed(4)}`]),
      left >= 1 && Number.isFinite(left) ? `${duration(left)} left` : '',
    ];
    this.stream.write(CLEAR_LINE + parts.join(' ').slice(0, (this.stream.columns || 80) - 1));
  }

  clear(): void {
    this.stream.write(CLEAR_LINE);
  }
}

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.round(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
