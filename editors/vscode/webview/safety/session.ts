// What the views of a safety assessment share.

import type { SafetyView } from "../../src/messages";
import type { Answer } from "../../src/protocol";
import type { Assessed, Top } from "../../src/safety-protocol";

export interface Session {
  /** Counts the changes of the model. */
  readonly edition: number;
  readonly top: Top;
  /** The events of the chosen cut set. */
  readonly cutSet: string[] | undefined;
  /** Shows the tree or the cut sets of another top. */
  openTop(top: Top, view?: SafetyView): void;
  /** Shows the tree with a cut set lit up, or with none. */
  light(events: string[] | undefined): void;
  /** Opens the token game on a cut set, or leaves it. */
  play(events: string[] | undefined): void;
  /** Tells the preview whether the model has errors, and whether an older picture is still shown. */
  answered(answer: Answer<Partial<Assessed>> | undefined, hasPicture: boolean): void;
}

export function isSystemFailure({ component, failed, hazard }: Top): boolean {
  return !component && !hazard && !failed?.length;
}

export function keyOfTop({ component, failed, hazard }: Top): string {
  return JSON.stringify([component ?? "", failed ?? [], hazard ?? ""]);
}
