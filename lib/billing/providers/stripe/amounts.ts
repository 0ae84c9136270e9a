export function collectableByStripe(micros: bigint, _currency: string): bigint {
  return micros
}
