from sdpjordan_mosek.backend import MosekBackend as MosekBackend
from sdpjordan_mosek.export import MosekForm as MosekForm
from sdpjordan_mosek.export import to_mosek as to_mosek
from sdpjordan_mosek.optimizing import optimize as optimize
