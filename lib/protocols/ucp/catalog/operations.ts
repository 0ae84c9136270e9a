import type { Operation } from '../wire/operation'

export const CATALOG_OPERATIONS: Operation[] = []
