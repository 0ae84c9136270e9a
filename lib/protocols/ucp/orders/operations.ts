import type { Operation } from '../wire/operation'

export const ORDER_OPERATIONS: Operation[] = []
