// From AirPay's integration guide. Every role reads this at its start, so it imports nothing.

export const AIRPAY_CURRENCIES = ['IDR', 'MYR', 'PHP', 'SGD', 'THB', 'VND'] as const

export interface Market {
  country: string
  methods: string[]
  locales: string[]
}

const METHOD_NAMES = new Map([
  ['spp_wallet', 'ShopeePay wallet'],
  ['spay_later', 'SPayLater'],
  ['card', 'Card'],
  ['bank_transfer', 'Bank transfer'],
  ['bank_transfer.bri', 'Bank transfer (BRI)'],
  ['bank_transfer.seabank', 'Bank transfer (SeaBank)'],
  ['bank_transfer.bni', 'Bank transfer (BNI)'],
  ['bank_transfer.others', 'Bank transfer (other banks)'],
  ['online_banking', 'Online banking'],
  ['maribank_direct_debit', 'MariBank direct debit'],
  ['qris', 'QRIS'],
  ['promptpay_qr', 'PromptPay QR'],
  ['viet_qr', 'VietQR'],
  ['duitnow_qr', 'DuitNow QR'],
  ['qrph', 'QR Ph'],
])

export const DEFAULT_METHODS = ['spp_wallet', 'spay_later']
const EVERYWHERE = [...DEFAULT_METHODS, 'card']
const INDONESIAN_BANKS = ['bri', 'seabank', 'bni', 'others'].map((bank) => `bank_transfer.${bank}`)

export const MARKETS: Record<(typeof AIRPAY_CURRENCIES)[number], Market> = {
  IDR: {
    country: 'Indonesia',
    methods: [...EVERYWHERE, 'bank_transfer', ...INDONESIAN_BANKS, 'qris'],
    locales: ['id', 'en'],
  },
  MYR: {
    country: 'Malaysia',
    methods: [...EVERYWHERE, 'online_banking', 'duitnow_qr'],
    locales: ['ms', 'en', 'zh-CN'],
  },
  PHP: {
    country: 'the Philippines',
    methods: [...EVERYWHERE, 'maribank_direct_debit', 'qrph'],
    locales: ['en', 'fil'],
  },
  SGD: { country: 'Singapore', methods: EVERYWHERE, locales: ['en', 'ms-SG', 'zh-SG', 'ta-SG'] },
  THB: { country: 'Thailand', methods: [...EVERYWHERE, 'promptpay_qr'], locales: ['en', 'th'] },
  VND: { country: 'Vietnam', methods: [...EVERYWHERE, 'bank_transfer', 'viet_qr'], locales: ['en', 'vi'] },
}

/** The guide names no other market's. */
export const INDONESIAN_APIS = {
  sandbox: 'https://api.gw.uat.airpay.co.id',
  production: 'https://api.gw.airpay.co.id',
}

export function marketOf(currency: string): Market | null {
  const known = AIRPAY_CURRENCIES.find((one) => one === currency)
  return known ? MARKETS[known] : null
}

/** Null for one that AirPay has added since. */
export function methodName(method: string): string | null {
  return METHOD_NAMES.get(method) ?? null
}
