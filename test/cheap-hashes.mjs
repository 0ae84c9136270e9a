// A password hash is slow on purpose, and tests make hundreds. lib/identity/passwords.test.ts runs without this.
import crypto from 'node:crypto'
import { syncBuiltinESMExports } from 'node:module'

const { scrypt } = crypto
crypto.scrypt = (password, salt, bytes, options, done) =>
  scrypt(password, salt, bytes, { ...options, N: Math.min(options.N, 512) }, done)
syncBuiltinESMExports()
