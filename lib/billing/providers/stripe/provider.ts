import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { StripeConfig } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'
import type { PaymentProvider } from '../provider'
import { collectableByStripe, stripeUnitMicros } from './amounts'
import { attemptCharge, cancelCharge, readCharge } from './charges'
import { closeCheckout, openCheckout, readCheckout } from './checkout'
import { type Connection, connect } from './client'
import { readCard, STRIPE } from './customers'
import { withPlainErrors } from './errors'
import { readPayment, refund } from './payments'
import { openPortal } from './portal'

export function createStripeProvider(services: Services, config: StripeConfig): PaymentProvider {
  // Connected on use: most callers only ask what it can do.
  function connected<Given extends unknown[], Answer>(
    call: (connection: Connection, ...given: Given) => Promise<Answer>,
  ): (...given: Given) => Promise<Answer> {
    return (...given) => withPlainErrors(call(connect(services, config), ...given))
  }
  return {
    name: STRIPE,
    collectable: collectableByStripe,
    unitMicros: stripeUnitMicros,
    refund: connected(refund),
    findsLostRefunds: true,
    online: {
      pageLifeMs: HOUR_MS,
      rereadAfterMs: () => 5 * MINUTE_MS,
      openCheckout: connected(openCheckout),
      readCheckout: connected(readCheckout),
      closeCheckout: connected(closeCheckout),
      readPayment: connected(readPayment),
    },
    cards: {
      attemptCharge: connected(attemptCharge),
      readCharge: connected(readCharge),
      cancelCharge: connected(cancelCharge),
      readCard: connected(readCard),
      manageCardsUrl: connected(openPortal),
    },
  }
}
