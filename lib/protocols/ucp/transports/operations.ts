import { CATALOG_OPERATIONS } from '../catalog/operations'
import { CHECKOUT_OPERATIONS } from '../checkout/operations'
import { ORDER_OPERATIONS } from '../orders/operations'

export const OPERATIONS = [...CATALOG_OPERATIONS, ...CHECKOUT_OPERATIONS, ...ORDER_OPERATIONS]

export const MAX_BODY_BYTES = 64 * 1024
