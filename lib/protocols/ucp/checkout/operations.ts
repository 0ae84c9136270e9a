import type { Operation } from '../wire/operation'

export const CHECKOUT_OPERATIONS: Operation[] = []
