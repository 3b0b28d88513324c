// The Node baseline for a guest.
import { getEvent } from "./event.mjs";
import { serve } from "./runtime.mjs";

serve(getEvent);
