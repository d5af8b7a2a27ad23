// Dragging with a finger or the mouse, and pinching with two fingers.

/** A pointer that moves less than this many pixels is a tap. */
const TAP_DISTANCE = 6;

export interface Gestures {
  /** Returns what follows the pointer from `start`, or null if it cannot be dragged from there. */
  drag(start: PointerEvent): ((now: PointerEvent) => void) | null;
  /** Returns what follows the pinch. It gets the distance between the fingers, relative to that at the start. */
  pinch(): (factor: number) => void;
  tap?(event: MouseEvent): void;
}

function distance(a: PointerEvent, b: PointerEvent): number {
  return Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
}

export function followGestures(host: HTMLElement, gestures: Gestures): void {
  const pointers = new Map<number, PointerEvent>();
  let move: ((event: PointerEvent) => void) | null = null;
  let hasMoved = false;

  host.addEventListener("pointerdown", (start) => {
    if (start.button !== 0) return;
    if (start.isPrimary) pointers.clear();
    pointers.set(start.pointerId, start);
    const spread = () => distance(...([...pointers.values()] as [PointerEvent, PointerEvent]));
    hasMoved = pointers.size > 1;
    if (hasMoved) {
      const [pinch, first] = [gestures.pinch(), Math.max(spread(), 1)];
      move = () => pinch(spread() / first);
      return;
    }
    const drag = gestures.drag(start);
    move = drag && ((now) => (hasMoved ||= distance(start, now) > TAP_DISTANCE) && drag(now));
    // A finger's events go to the element that it came down on, which the next frame may replace.
    if (drag) host.setPointerCapture(start.pointerId);
  });
  addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    pointers.set(event.pointerId, event);
    move?.(event);
  });
  for (const type of ["pointerup", "pointercancel"] as const) {
    addEventListener(type, (event) => pointers.delete(event.pointerId) && (move = null));
  }
  // Otherwise the browser starts an unseen fling, and takes the next tap as the one that stops it.
  const preventFling = (event: Event) => hasMoved && event.preventDefault();
  host.addEventListener("touchstart", ({ target }) => target?.addEventListener("touchmove", preventFling, { passive: false }), { passive: false });
  host.addEventListener("click", (event) => hasMoved || gestures.tap?.(event));
}
