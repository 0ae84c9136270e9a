// These also run in the browser.

const LABELS: Record<string, { provider: string; method: string }> = {
  transfer: { provider: 'bank transfer', method: 'Bank transfer' },
  stripe: { provider: 'Stripe', method: 'Card, through Stripe' },
  airpay: { provider: 'AirPay', method: 'AirPay' },
}

export const PROVIDER_NAMES = Object.keys(LABELS)

/** For the middle of a sentence. */
export function providerLabel(name: string): string {
  return LABELS[name]?.provider ?? name
}

/** How a payment was made, to stand alone. */
export function methodLabel(name: string): string {
  return LABELS[name]?.method ?? name
}
