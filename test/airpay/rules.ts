import { createHmac } from 'node:crypto'
import { z } from 'zod'

// What AirPay's integration guide demands, typed from the guide. Nothing in this folder imports the product.

export type Currency = keyof typeof MARKETS

const ALL = 'spp_wallet spay_later card'
const MARKETS = {
  IDR: {
    methods: `${ALL} qris bank_transfer bank_transfer.bri bank_transfer.seabank bank_transfer.bni bank_transfer.others`,
    locales: 'id en',
  },
  MYR: { methods: `${ALL} online_banking duitnow_qr`, locales: 'ms en zh-CN' },
  PHP: { methods: `${ALL} maribank_direct_debit qrph`, locales: 'en fil' },
  SGD: { methods: ALL, locales: 'en ms-SG zh-SG ta-SG' },
  THB: { methods: `${ALL} promptpay_qr`, locales: 'en th' },
  VND: { methods: `${ALL} bank_transfer viet_qr`, locales: 'en vi' },
}

export const methodsIn = (currency: Currency) => MARKETS[currency].methods.split(' ')
export const localesIn = (currency: Currency) => MARKETS[currency].locales.split(' ')

export function sign(secret: string, bytes: Uint8Array | string): string {
  return createHmac('sha256', secret).update(bytes).digest('base64')
}

export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message = code,
  ) {
    super(message)
  }
}

const text = z.string().min(1)
const reference = text.max(64)

const item = z
  .strictObject({
    name: text,
    quantity: z.int().min(1),
    price: z.int(),
    image_url: z.url().optional(),
    category: z.enum(['fee', 'discount']).optional(),
  })
  .refine(({ category, price }) => (category === 'discount' ? price < 0 : price > 0), 'The price has the wrong sign')
  .refine(({ category, quantity }) => !category || quantity === 1, 'A fee or discount has the quantity 1')

export const checkoutRequest = z.strictObject({
  reference_id: reference,
  merchant_ext_id: text,
  store_ext_id: text,
  amount: z.int(),
  currency: text,
  return_url: z.url(),
  validity_period: z.int().min(1).max(86_400).default(1200),
  locale: text.optional(),
  allowed_payment_method: z.array(text).min(1).optional(),
  customer: z
    .strictObject({
      name: text,
      email: text,
      phone_number: text,
      address: text.optional(),
      postal_code: text.optional(),
    })
    .optional(),
  items: z.array(item).optional(),
})
export type CheckoutRequest = z.output<typeof checkoutRequest>

export const refundRequest = z.strictObject({
  original_checkout_id: text,
  refund_reference_id: reference,
  amount: z.int(),
})
export type RefundRequest = z.output<typeof refundRequest>

export function read<Request>(schema: z.ZodType<Request>, body: unknown): Request {
  const { data, error } = schema.safeParse(body)
  if (error) throw new Refusal(400, 'invalid_parameter', z.prettifyError(error))
  return data
}

/** The guide says that there are limits, but not what they are. */
const MOST = 10 ** 13

export function checkAmount(amount: number, currency: Currency): void {
  const step = currency === 'IDR' || currency === 'VND' ? 100 : 1
  if (amount < step || amount > MOST || amount % step !== 0) throw new Refusal(400, 'invalid_amount')
}
