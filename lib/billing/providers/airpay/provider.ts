import type { AirPayConfig } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'
import type { PaymentProvider } from '../provider'
import { AIRPAY, airPayUnitMicros, collectableByAirPay } from './amounts'
import { closeCheckout, openCheckout, readCheckout } from './checkout'
import { refund } from './refunds'
import { PAGE_LIFE_MS, rereadAfterMs } from './schedule'
import { UNSAID } from './unsaid'

export function createAirPayProvider({ now, outbound }: Services, account: AirPayConfig): PaymentProvider {
  const connection = { now, outbound, account }
  return {
    name: AIRPAY,
    collectable: collectableByAirPay,
    unitMicros: airPayUnitMicros,
    refund: (order) => refund(connection, order),
    findsLostRefunds: false,
    refundsOneAtATime: true,
    online: {
      pageLifeMs: PAGE_LIFE_MS,
      rereadAfterMs,
      lateReadsAfterMs: UNSAID.latePayment.readsAfterMs,
      openCheckout: (order) => openCheckout(connection, order),
      readCheckout: (order) => readCheckout(connection, order),
      closeCheckout: (order) => closeCheckout(connection, order),
      // AirPay lists neither refunds nor disputes.
      readPayment: null,
    },
    cards: null,
  }
}
